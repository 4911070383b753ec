"""The fitted model of one average vehicle, solved."""
