#pragma once

#include <sys/types.h>

/// What must not outlive the command, even on Ctrl-C: its private server, and half-written files.
namespace waveport::client::cleanup {

void install();

/// The server ends when `lifeline` closes.
void own_server(pid_t id, int lifeline);
/// Ends it, and waits.
void end_server();

/// The path must stay valid until it is released.
void own_file(const char* path);
void release_file(const char* path);

}  // namespace waveport::client::cleanup
