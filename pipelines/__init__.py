"""Config, readers, warehouse, flows, report and command line."""
