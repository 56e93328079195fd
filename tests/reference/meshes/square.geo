SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Mesh.MeshSizeMax = 0.2;
Physical Curve("left") = {4};
Physical Curve("right") = {2};
Physical Surface("all") = {1};
