# What GDAL makes of coordinate systems. With no input it lists its EPSG codes. Otherwise it reads a JSON list of
# { crs, place?, texts?, options? }, and for each makes a small GeoTIFF around that place, and measures it.
import base64
import json
import math
import sys

from osgeo import gdal, osr

gdal.UseExceptions()
osr.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
COLUMNS, ROWS = 4, 2


def system_of(name):
    system = osr.SpatialReference()
    system.SetFromUserInput(name)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def codes():
    kinds = (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_GEOGRAPHIC_3D, osr.OSR_CRS_TYPE_PROJECTED, osr.OSR_CRS_TYPE_COMPOUND)
    return sorted(int(info.code) for info in osr.GetCRSInfoListFromDatabase("EPSG") if info.type in kinds)


def place_in(system):
    """Off the middle of its area, where errors of symmetry would hide."""
    area = system.GetAreaOfUse()
    west, east = area.west_lon_degree, area.east_lon_degree
    longitude = west + 0.563 * (east - west + (360 if east < west else 0))
    return (longitude + 180) % 360 - 180, area.south_lat_degree + 0.571 * (area.north_lat_degree - area.south_lat_degree)


def geocentric(system, longitude, latitude):
    a, b = system.GetSemiMajor(), system.GetSemiMinor()
    reduced = math.atan2(b * math.sin(latitude), a * math.cos(latitude))
    return a * math.cos(reduced) * math.cos(longitude), a * math.cos(reduced) * math.sin(longitude), b * math.sin(reduced)


def take(name):
    opened = gdal.VSIStatL(name) and gdal.VSIFOpenL(name, "rb")
    if not opened:
        return None
    content = gdal.VSIFReadL(1, 1 << 20, opened)
    gdal.VSIFCloseL(opened)
    gdal.Unlink(name)
    return base64.b64encode(content).decode()


def geotiff(system, transform, options):
    """With the .aux.xml in which GDAL puts a system that GeoTIFF has no keys for."""
    file = gdal.GetDriverByName("GTiff").Create("/vsimem/a.tif", COLUMNS, ROWS, 1, gdal.GDT_Float32, options)
    file.SetGeoTransform(transform)
    file.SetSpatialRef(system)
    file = None
    return {"tiff": take("/vsimem/a.tif"), "aux": take("/vsimem/a.tif.aux.xml")}


def text_of(system, dialect):
    try:
        return system.ExportToWkt(["FORMAT=" + dialect])
    except RuntimeError:
        return None


WGS84 = system_of("EPSG:4326")


def measure(crs, place=None, texts=(), options=()):
    whole = system_of(crs)
    if crs.startswith("EPSG:"):
        # A withdrawn code is replaced on writing, and its replacement may be again on reading.
        for _ in range(2):
            whole = system_of("EPSG:" + whole.GetAuthorityCode(None))
    place = place or place_in(whole)
    system = whole.Clone()
    system.StripVertical()
    system.DemoteTo2D(None)
    base = system.CloneGeogCS()
    base.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    on_earth = abs(system.GetSemiMajor() - 6378137) < 30000
    x, y, _ = osr.CoordinateTransformation(WGS84 if on_earth else base, system).TransformPoint(*place)
    step = 1e-4 if system.IsGeographic() else 10
    to_base = osr.CoordinateTransformation(system, base)
    angles = lambda *point: [angle * base.GetAngularUnits() for angle in to_base.TransformPoint(*point)[:2]]
    chord = lambda east, north: math.dist(*(geocentric(WGS84 if on_earth else base, *angles(x + side * east, y + side * north)) for side in (-0.5, 0.5)))
    longitude, latitude = map(math.degrees, angles(x, y))
    answer = {
        "place": place,
        "point": [x, y],
        "step": step,
        "onOwnDatum": [longitude + float(base.GetAttrValue("PRIMEM", 1)), latitude],
        "cells": [chord(step, 0), chord(0, step)],
        "nominal": None if system.IsGeographic() else step * system.GetLinearUnits(),
        **geotiff(whole, [x - step * COLUMNS / 2, step, 0, y + step * ROWS / 2, 0, -step], list(options)),
        "texts": {dialect: text_of(whole, dialect) for dialect in texts},
    }
    json.dumps(answer, allow_nan=False)
    return answer


def attempt(job):
    try:
        return measure(**job)
    except (RuntimeError, ValueError, TypeError) as error:
        return {"error": repr(error)}


asked = sys.stdin.read()
print(json.dumps([attempt(job) for job in json.loads(asked)] if asked else codes()))
