#pragma once

#include "client/output/json.h"
#include "client/output/listing_text.h"
#include "client/output/printer.h"
#include "client/system/connection.h"

namespace waveport::client {

/// Every page of a list, as one reply.
template <typename Stub, typename Request, typename Reply>
Reply list_all(const Connection& connection, Stub& stub,
               grpc::Status (Stub::*list)(grpc::ClientContext*, const Request&, Reply*)) {
  Reply all;
  for (Request request;;) {
    Reply page;
    connection.check((stub.*list)(connection.context().get(), request, &page));
    request.set_page_token(page.next_page_token());
    page.clear_next_page_token();
    all.MergeFrom(page);
    if (request.page_token().empty()) return all;
  }
}

/// `message` in JSON, and otherwise the table of `listing`.
template <typename Listing>
void print_listing(const google::protobuf::Message& message, const Listing& listing, Format format, OutputFile& file) {
  if (format != Format::kJson) return Printer(format, file).print(report(listing, format == Format::kCsv));
  std::string text = "{";
  append_json_fields(text, message, "next_page_token");
  file.write(text + "}\n");
}

}  // namespace waveport::client
