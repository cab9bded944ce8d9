"""The daemon's answers as tools for agents, over the Model Context Protocol."""
