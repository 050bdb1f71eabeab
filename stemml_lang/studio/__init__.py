"""The editor in a browser. `server` answers the page, and `tasks` works in another process."""
