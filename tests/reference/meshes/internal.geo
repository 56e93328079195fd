Include "square.geo";
Point(9) = {0.6, 0.6, 0};
Point(10) = {0.9, 0.9, 0};
Line(9) = {9, 10};
Curve{9} In Surface{1};
Physical Curve("internal") = {9};
