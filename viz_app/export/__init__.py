"""Pictures and movies for slides and papers, by Cartopy and Matplotlib."""
