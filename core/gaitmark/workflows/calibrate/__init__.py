"""`gaitmark calibrate` and `site check`: fitting a lab's profile, and checking that it still fits."""
