# GDAL's utilities in one lasting process, as starting one takes longer than most of what it is asked to do.
# Reads a line of JSON for each job and answers with another.
import json
import sys

from osgeo import gdal

gdal.UseExceptions()


def run(tool, words, files, text):
    if tool == "gdaltransform":
        transformer = gdal.Transformer(None, None, ["SRC_SRS=" + words[1], "DST_SRS=" + words[3]])
        points, _ = transformer.TransformPoints(0, [tuple(map(float, line.split())) for line in text.splitlines()])
        return "".join(f"{x!r} {y!r}\n" for x, y, _ in points)
    settings = {}
    while "--config" in words:
        at = words.index("--config")
        settings[words[at + 1]] = words[at + 2]
        del words[at:at + 3]
    try:
        for key, value in settings.items():
            gdal.SetConfigOption(key, value)
        # The file is closed, and so complete, when the dataset that this returns is dropped.
        {"gdal_translate": gdal.Translate, "gdalwarp": gdal.Warp}[tool](files[1], files[0], options=words)
    finally:
        for key in settings:
            gdal.SetConfigOption(key, None)
    return ""


print("{}", flush=True)
for job in sys.stdin.buffer:
    try:
        answer = {"out": run(*json.loads(job))}
    except Exception as error:
        answer = {"error": str(error)}
    print(json.dumps(answer), flush=True)
