"""Rail demand: elasticities, station catchments and the incremental forecast."""
