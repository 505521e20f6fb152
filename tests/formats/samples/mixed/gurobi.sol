# Solution for model obj
# Objective value = 2.0226666666666667e+03
trucks 4
a_rather_long_name_of_forty_two_characters 0
fuel 1.0013333333333334e+03
idle 0
