"""What is done to one written file: its rate, a voice over it, and its loudness.

All of it works on streams, so that memory does not grow with a song's length.
"""
