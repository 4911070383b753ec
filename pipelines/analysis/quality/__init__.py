"""What the data are like: their rows, files and oddities."""
