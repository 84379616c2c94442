"""The interfaces to the tools: MCP, HTTP, the page and the command line."""
