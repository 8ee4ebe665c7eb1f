// The holding registers of one device on Modbus RTU, by the functions 3 and 6. libmodbus is not
// used, because it leaves out the silence that RTU needs before each request, and because it opens
// the port itself and so could not share the reopening, locking and clock of a Dialogue.
#pragma once

#include <cstdint>

#include "devices/dialogue.h"

namespace tensio {

// One thread at a time. Errors are UserError.
class ModbusRegisters {
 public:
  // The dialogue has to outlive it.
  ModbusRegisters(Dialogue& dialogue, int address, int baud);

  // Values are signed. Nothing if the device refuses the register, or stays silent.
  std::optional<int> try_to_read(int number);

  // These methods throw on silence or a refusal.
  int read(int number);

  // Writes until the register reads so, a few times at most. False if it never does.
  bool write(int number, int value);

  // Sends the write once, and reads nothing back.
  void write_blind(int number, int value);

 private:
  // Returns the whole reply, which may be a refusal.
  std::optional<std::string> exchange(std::uint8_t function, int number, int value);

  Dialogue& dialogue_;
  int address_;
  int baud_;
  double busy_until_s_ = 0;
};

}  // namespace tensio
