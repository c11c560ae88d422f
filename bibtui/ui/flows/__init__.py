"""What each action does, as a function of the workspace. They are imported on first use."""
