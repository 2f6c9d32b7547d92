"""What heating cycles show of a cable: its thermal resistance in each, and the conductor of a loop without sensors."""
