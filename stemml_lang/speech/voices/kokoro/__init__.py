"""Kokoro, the natural voice. It predicts lengths, pitch and energy, and then decodes them.

So the contour can go into the decoder in place of the model's own pitch.
"""
