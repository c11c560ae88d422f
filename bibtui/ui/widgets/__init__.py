"""The panes and bars of the main screen. They draw; the library holds the data."""
