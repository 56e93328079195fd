SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 7.5, 1, 15};
Mesh.MeshSizeMin = 3;
Physical Surface("port1", 4) = {5};
Physical Surface("port2", 5) = {6};
Physical Volume("air", 1) = {1};
