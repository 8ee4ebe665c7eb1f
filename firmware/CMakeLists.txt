# Another compiler makes this, so it is a command of its own. Without Debian's gcc-avr it is left out.
find_program(AVR_CXX avr-g++)
find_program(AVR_OBJCOPY avr-objcopy)
if(NOT AVR_CXX)
  return()
endif()

set(stem ${PROJECT_BINARY_DIR}/tensio-heater)
add_custom_command(
  OUTPUT ${stem}.elf ${stem}.hex
  COMMAND ${AVR_CXX} -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu++14 -Os -Wall -Wextra -Werror
          ${CMAKE_CURRENT_SOURCE_DIR}/heater.cpp -o ${stem}.elf
  COMMAND ${AVR_OBJCOPY} -O ihex -j .text -j .data ${stem}.elf ${stem}.hex
  DEPENDS heater.cpp)
add_custom_target(firmware ALL DEPENDS ${stem}.elf ${stem}.hex)
install(FILES ${stem}.hex heater.cpp DESTINATION ${CMAKE_INSTALL_DATADIR}/tensio/firmware)
