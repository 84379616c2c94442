"""The HTTP interface: MCP, the page and its routes, behind one guard."""

from .app import build_app, serve_http
from .guard import Access
