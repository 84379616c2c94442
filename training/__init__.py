"""How each shipped model was made. No tool imports this package."""
