<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="mixed.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="2022.6666666666667"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="2"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="1001.3333333333334"
   maxSlack="2"/>
 <linearConstraints>
  <constraint name="weight" index="0" slack="1"/>
  <constraint name="a_rather_long_row_name" index="1" slack="2"/>
  <constraint name="tank" index="2" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="trucks" index="0" value="4"/>
  <variable name="a_rather_long_name_of_forty_two_characters" index="1" value="0"/>
  <variable name="fuel" index="2" value="1001.3333333333334"/>
  <variable name="idle" index="3" value="0"/>
 </variables>
</CPLEXSolution>
