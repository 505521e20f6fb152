Maximize
 obj: 5 trucks + 4 a_rather_long_name_of_forty_two_characters + 2 fuel - idle
Subject To
 weight: 6 trucks + 4 a_rather_long_name_of_forty_two_characters + idle <= 25
 a_rather_long_row_name: trucks + 2 a_rather_long_name_of_forty_two_characters <= 6
 tank: 3 fuel - trucks <= 3000
Bounds
 trucks <= 10
 a_rather_long_name_of_forty_two_characters <= 10
General
 trucks a_rather_long_name_of_forty_two_characters
End
