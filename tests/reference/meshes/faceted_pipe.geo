SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 1, 0, 0, 0.05};
Mesh.MeshSizeMax = 0.018;
Physical Surface("in") = {3};
Physical Surface("out") = {2};
Physical Volume("air") = {1};
