"""The operations, applying them, and the friendly edits that compile into them."""
