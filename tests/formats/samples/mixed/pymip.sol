Feasible solution - objective 0.0
0 trucks 4.0 5.0
1 fuel 1001.3333333333334 2.0
