"""What a run is asked to be: parameters, presets, changes, and given networks and users."""
