const { isLight } = require("./testNeeds.cjs");

module.exports = (files) => ({ filtered: files.filter(isLight) });
