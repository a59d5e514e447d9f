"""From files to graphs and back: archives, encodings, and the choice of a format plugin."""
