"""Map files to features and footpaths, and walks along those paths. No Django.

Bytes to layers
    files         any map file; start here
    archives      zip files, within a limit on what they unpack to
    xml_files     XML without entities
    geojson       GeoJSON, Esri JSON and Overpass's JSON
    shapefiles    a Shapefile's parts
    geopackage    its tables of features, with `wkb` for their shapes
    kml           KML and KMZ, with `descriptions` for the tables in their balloons
    osm           OpenStreetMap's car parks and buildings, with `osm_objects` for its encodings
    arcs          curved outlines as straight lines
    features      the result, and `errors` where there is none

Working with them
    systems       coordinate systems to degrees
    naming        names for features that have none
    capacity      spaces from the area of an outline
    walkways      which of OpenStreetMap's ways can be walked, and what blocks them
    paths         the network of those ways
    routing       the shortest walks over it
"""
