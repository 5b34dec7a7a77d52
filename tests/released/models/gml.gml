[ (-1,-1) (1,-1) (1,1) (0,2) (-1,1) ] poly2doubleface (0,0,2) extrude pop
