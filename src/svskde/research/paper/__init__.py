"""The paper itself: its designs, oracles, data, tables and figures. Internal."""
