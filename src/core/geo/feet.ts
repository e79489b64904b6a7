// In metres.
export const FOOT = 0.3048;
export const SURVEY_FOOT = 1200 / 3937;
