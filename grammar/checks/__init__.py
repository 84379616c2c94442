"""The second look at a reading, before it is acted on."""
