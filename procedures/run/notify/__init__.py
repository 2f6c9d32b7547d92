"""Telling somebody who is not at the rig: the destinations, the sending with its retries, and the regular ping."""
