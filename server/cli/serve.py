"""`musicweaver serve`."""

from ...tools import Workspace


def serve() -> None:
    """Serve the tools to a chat assistant over MCP, on standard input and output."""
    from ..mcp_server import serve_stdio

    with Workspace() as workspace:
        serve_stdio(workspace)
