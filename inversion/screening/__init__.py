"""Finding a log's faulty sensors and readings."""
