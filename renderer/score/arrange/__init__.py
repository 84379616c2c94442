"""Program to notes."""
