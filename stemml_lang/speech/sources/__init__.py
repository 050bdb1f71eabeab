"""What gives a timeline and, later, sound: recordings, and what voices have spoken."""
