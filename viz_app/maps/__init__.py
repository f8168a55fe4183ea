"""What every map shares, on the page and in files: projections, coastlines and colours."""
