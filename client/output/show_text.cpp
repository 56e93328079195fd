#include "client/output/show_text.h"

#include <fmt/format.h>

namespace waveport::client {
namespace {

/// As a domain file takes it. A coordinate far below `scale` is rounding.
std::string point_text(const google::protobuf::RepeatedField<double>& numbers, double scale, int digits = 8,
                       int dimension = 3) {
  std::string text;
  for (int axis = 0; axis < dimension; ++axis)
    text += fmt::format("{}{:.{}g}", axis == 0 ? "[" : ", ", std::abs(numbers[axis]) < 1e-9 * scale ? 0 : numbers[axis],
                        digits);
  return text + "]";
}

/// Its table has a row for each join, and then one for each end that is not joined.
Report describe_system(const v1::ShownSystem& system, bool csv) {
  const auto name_of = [&](const v1::ShownSystem::Terminal& end) {
    return system.parts(end.part()).name() + "." + end.end();
  };
  Table parts(false, {{"part"}, {"file"}});
  for (const v1::ShownSystem::Part& part : system.parts()) parts.text(part.name()).text(part.file());
  Table ends(csv,
             {{"end", "end"}, {"joined to", "joined_to"}, {"length", "length"}, {"named", "name"}, {"load", "load"}});
  for (const v1::ShownSystem::Join& join : system.joins())
    ends.text(name_of(join.first())).text(name_of(join.second())).number(join.length()).blank().blank();
  for (const v1::ShownSystem::End& end : system.ends())
    ends.text(name_of(end.terminal())).blank().blank().text(end.name()).text(end.load());
  return {fmt::format("A system of {} part{}.\n\n{}\n", system.parts_size(), system.parts_size() == 1 ? "" : "s",
                      parts.whole()),
          ends};
}

}  // namespace

Table face_table(const google::protobuf::RepeatedPtrField<v1::FlatFace>& faces, double size, bool csv) {
  if (!csv) {
    Table table(false, {{"flat face at"}, {"normal"}, {"area"}});
    for (const v1::FlatFace& face : faces)
      table.text(point_text(face.point(), size))
          .text(point_text(face.normal(), 1))
          .text(fmt::format("{:.6g}", face.area()));
    return table;
  }
  std::vector<Table::Column> columns;
  for (const char* name : {"x", "y", "z", "normal_x", "normal_y", "normal_z", "area"}) columns.push_back({name, name});
  Table table(true, columns);
  for (const v1::FlatFace& face : faces) {
    for (const double coordinate : face.point()) table.number(coordinate);
    for (const double coordinate : face.normal()) table.number(coordinate);
    table.number(face.area());
  }
  return table;
}

Report describe(const v1::ShowReply& reply, bool csv) {
  if (reply.has_system()) return describe_system(reply.system(), csv);
  Table solids(false, {{"line"}, {"solid"}, {"name"}, {"volume"}, {"from"}, {"to"}, {"taken"}, {"like a wall"}});
  for (const v1::CadSolid& solid : reply.solids()) {
    solids.number(solid.line()).number(solid.number()).text(solid.name()).text(fmt::format("{:.6g}", solid.volume()));
    solids.text(point_text(solid.low(), reply.size(), 3)).text(point_text(solid.high(), reply.size(), 3));
    solids.text(solid.taken() ? "yes" : "no").text(solid.like_a_wall() ? "yes" : "no");
  }
  Table ends(false, {{"end"}, {"at"}, {"direction"}, {"width"}});
  for (const v1::ShownEnd& end : reply.ends()) {
    ends.text(end.name()).text(point_text(end.at(), reply.size(), 8, reply.dimension()));
    ends.text(point_text(end.direction(), 1, 8, reply.dimension())).text(fmt::format("{:.6g}", end.width()));
  }
  std::string text =
      fmt::format("A {} domain of size {:.6g}, with {} end{}.\n", reply.dimension() == 2 ? "plane" : "solid",
                  reply.size(), reply.ends_size(), reply.ends_size() == 1 ? "" : "s");
  for (const Table* table : {&solids, &ends}) text += table->is_empty() ? "" : '\n' + table->whole();
  const bool has_faces = !reply.flat_faces().empty();
  return {has_faces ? text + '\n' : text,
          has_faces || csv ? face_table(reply.flat_faces(), reply.size(), csv) : Table(false, {})};
}

}  // namespace waveport::client
