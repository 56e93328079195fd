#pragma once

#include <string>

namespace waveport::storage {

/// Makes a consistent copy of a cache that others may be writing to, and changes neither its schema nor its journal.
/// An older file at `copy` is replaced only once the new one is whole.
void back_up(const std::string& cache, const std::string& copy);

/// Checks `copy` and puts a duplicate of it in the place of a cache that nobody has open. What was there is kept under
/// the name that is returned, which is empty if there was nothing.
std::string restore(const std::string& copy, const std::string& cache);

}  // namespace waveport::storage
