#include "server/listen.h"

#include <fmt/format.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <charconv>
#include <fstream>
#include <sstream>

#include "core/common/errors.h"
#include "server/runtime/child.h"

namespace waveport::server {
namespace {

bool is_loopback(const addrinfo& entry) {
  if (entry.ai_family == AF_INET)
    return ntohl(reinterpret_cast<const sockaddr_in*>(entry.ai_addr)->sin_addr.s_addr) >> 24 == 127;
  return entry.ai_family == AF_INET6 &&
         IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(entry.ai_addr)->sin6_addr);
}

bool is_loopback(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  const std::string port = colon == std::string::npos ? "" : address.substr(colon + 1);
  std::string host = address.substr(0, colon);
  if (host.size() > 2 && host.front() == '[') host = host.substr(1, host.size() - 2);
  const bool numbered = !port.empty() && port.size() <= 5 && port.find_first_not_of("0123456789") == std::string::npos;
  addrinfo* found = nullptr;
  if (!numbered || std::stoi(port) > 65535 || getaddrinfo(host.c_str(), nullptr, nullptr, &found) != 0) {
    throw InvalidInput(fmt::format("'{}' is not a HOST:PORT of this machine", address));
  }
  bool all = true;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) all = all && is_loopback(*entry);
  freeaddrinfo(found);
  return all;
}

/// gRPC reads an address as a URI: %20 is a space, and a % without two hexadecimal digits stands for itself.
std::string percent_decoded(std::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    unsigned char code = 0;
    const bool escape = text[0] == '%' && text.size() >= 3 &&
                        std::from_chars(text.data() + 1, text.data() + 3, code, 16).ptr == text.data() + 3;
    decoded += escape ? static_cast<char>(code) : text[0];
    text.remove_prefix(escape ? 3 : 1);
  }
  return decoded;
}

void refuse_live_socket(const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path) throw InvalidInput("the socket's path is longer than 107 bytes");
  path.copy(address.sun_path, path.size());
  const Descriptor probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int code = connect(probe.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ? 0 : errno;
  if (code == EACCES) throw std::runtime_error(fmt::format("this user has no permission to use unix:{}", path));
  if (code != 0 && code != EAGAIN) return;  // EAGAIN comes from a server that has a full backlog.
  throw std::runtime_error(fmt::format("another server is listening on unix:{}", path));
}

}  // namespace

void check_addresses(const Options& options) {
  if (!options.metrics.empty() && !is_loopback(options.metrics) && !options.allow_public_metrics) {
    throw InvalidInput("metrics have neither TLS nor tokens; serve them on loopback, or give --allow-public-metrics");
  }
  if (options.listen.starts_with("unix:")) {
    refuse_live_socket(percent_decoded(options.listen.substr(5)));
  } else if (!is_loopback(options.listen) && !options.allow_insecure &&
             (options.tls_cert.empty() || options.tokens.empty())) {
    throw InvalidInput(
        fmt::format("{} is beyond loopback, which needs --tls-cert, --tls-key and --tokens; to go "
                    "without them, give --allow-insecure",
                    options.listen));
  }
}

std::shared_ptr<grpc::ServerCredentials> credentials(const Options& options) {
  if (options.tls_cert.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({contents(options.tls_key), contents(options.tls_cert)});
  return grpc::SslServerCredentials(tls);
}

std::string contents(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) {
    const int code = errno;
    throw InvalidInput(fmt::format("cannot read {}: {}{}", path, std::generic_category().message(code),
                                   code == EACCES ? "; under systemd, put it in /etc/credstore as waveport.tokens, "
                                                    "waveport.tls-key or waveport.tls-cert, and do not name it"
                                                  : ""));
  }
  std::ostringstream text;
  if (!(text << file.rdbuf())) throw InvalidInput(fmt::format("cannot read {}, or it is empty", path));
  return text.str();
}

}  // namespace waveport::server
