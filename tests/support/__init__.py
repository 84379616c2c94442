"""What the tests share: songs in a tiny notation, their audio, and a real client."""
