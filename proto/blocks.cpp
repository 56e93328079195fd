#include "proto/blocks.h"

#include <algorithm>
#include <cmath>

namespace waveport::v1 {
namespace {

void copy_matrix(const Block& block, int which, int index, Matrix& matrix) {
  const Block::Matrices& run = block.matrices(which);
  const std::ptrdiff_t entries = static_cast<std::ptrdiff_t>(block.channels_size()) * block.channels_size();
  matrix.mutable_re()->Assign(run.re().begin() + index * entries, run.re().begin() + (index + 1) * entries);
  matrix.mutable_im()->Assign(run.im().begin() + index * entries, run.im().begin() + (index + 1) * entries);
  matrix.set_error(run.error(index));
}

template <typename Point>
void copy_place(const SweepPlan& plan, const Block& block, int index, Point& point) {
  point.Clear();
  point.mutable_lam()->set_re(block.lam_re(index));
  point.mutable_lam()->set_im(block.lam_im().empty() ? 0 : block.lam_im(index));
  *point.mutable_channels() = block.channels();
  point.set_note(block.note());
  if (plan.variable() == VARIABLE_K) point.set_k(block.values(index));
  if (plan.variable() == VARIABLE_FREQUENCY) point.set_frequency(block.values(index));
}

}  // namespace

void expand(const SweepPlan& plan, const Block& block, int index, SMatrixPoint& point) {
  copy_place(plan, block, index, point);
  for (int which = 0; which < block.matrices_size(); ++which) {
    const Form form = which == 0 ? FORM_S : plan.form();
    copy_matrix(block, which, index,
                *(form == FORM_Z      ? point.mutable_z()
                  : form == FORM_Y    ? point.mutable_y()
                  : form == FORM_ABCD ? point.mutable_abcd()
                                      : point.add_s()));
  }
  if (!block.has_losses()) return;
  const Block::Losses& losses = block.losses();
  Absorption& out = *point.mutable_absorption();
  const std::ptrdiff_t channels = block.channels_size();
  const std::ptrdiff_t shares = channels * plan.parts_size();
  out.mutable_values()->Assign(losses.values().begin() + index * channels,
                               losses.values().begin() + (index + 1) * channels);
  out.mutable_by_part()->Assign(losses.by_part().begin() + index * shares,
                                losses.by_part().begin() + (index + 1) * shares);
  out.set_error(losses.error(index));
  out.set_part_error(losses.part_error(index));
  *out.mutable_parts() = plan.parts();
}

void expand(const SweepPlan& plan, const Block& block, int index, DelayPoint& point) {
  copy_place(plan, block, index, point);
  if (block.matrices_size() > 0) copy_matrix(block, 0, index, *point.mutable_time_delay());
  if (block.matrices_size() > 1) copy_matrix(block, 1, index, *point.mutable_wigner_smith());
}

void AnswerBuilder::take(const Event& event) {
  if (event.has_plan()) plan_ = event.plan();
  if (event.has_part()) answer_.MergeFrom(event.part());
  if (event.has_answer()) answer_.MergeFrom(event.answer());
  for (int index = 0; index < event.block().lam_re_size(); ++index) {
    if (plan_.delay()) {
      expand(plan_, event.block(), index, *answer_.mutable_delay()->add_points());
    } else {
      expand(plan_, event.block(), index, *answer_.mutable_smatrix()->add_points());
    }
  }
}

const google::protobuf::Message* chosen(const google::protobuf::Message& choice) {
  const auto* field = choice.GetReflection()->GetOneofFieldDescriptor(choice, choice.GetDescriptor()->oneof_decl(0));
  return field == nullptr ? nullptr : &choice.GetReflection()->GetMessage(choice, field);
}

Domain* domain_of(Query& query) {
  const auto* field = Query::descriptor()->FindFieldByNumber(query.request_case());
  if (field == nullptr) return nullptr;
  google::protobuf::Message* request = Query::GetReflection()->MutableMessage(&query, field);
  return dynamic_cast<Domain*>(
      request->GetReflection()->MutableMessage(request, request->GetDescriptor()->FindFieldByName("domain")));
}

const Domain* domain_of(const Query& query) {
  const google::protobuf::Message* request = chosen(query);
  if (request == nullptr) return nullptr;
  return dynamic_cast<const Domain*>(
      &request->GetReflection()->GetMessage(*request, request->GetDescriptor()->FindFieldByName("domain")));
}

const std::string* attached_bytes(const Domain& domain, const std::string& name) {
  const auto attached = std::ranges::find(domain.attachments(), name, &Attachment::name);
  return attached == domain.attachments().end() ? nullptr : &attached->content();
}

const Domain* attached_part(const Domain& domain, const std::string& name) {
  const auto attached = std::ranges::find(domain.parts(), name, &PartFile::name);
  return attached == domain.parts().end() ? nullptr : &attached->domain();
}

double range_value(double start, double stop, std::int64_t count, std::int64_t index) {
  if (index == 0 || start == stop) return start;
  if (index == count - 1) return stop;
  // In extended precision, so that 0:1:11 gives 0.3 and not its neighbour.
  const auto steps = static_cast<long double>(count - 1);
  const auto done = static_cast<long double>(index);
  return static_cast<double>((start * (steps - done) + stop * done) / steps);
}

double range_value(const Range& range, std::int64_t index) {
  if (!range.logarithmic() || index == 0 || index == range.count() - 1)
    return range_value(range.start(), range.stop(), range.count(), index);
  return std::pow(10, range_value(std::log10(range.start()), std::log10(range.stop()), range.count(), index));
}

}  // namespace waveport::v1
