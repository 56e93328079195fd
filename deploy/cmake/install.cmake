# `cmake --install`, and the Debian package that `cpack` makes of it.
include(GNUInstallDirs)

set(programs waveport waveport-server waveport-worker waveport-plot)
add_custom_target(programs DEPENDS ${programs})
install(TARGETS ${programs})
install(DIRECTORY proto/waveport DESTINATION "${CMAKE_INSTALL_DATADIR}/waveport/proto")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(DIRECTORY examples DESTINATION "${CMAKE_INSTALL_DATADIR}/waveport" USE_SOURCE_PERMISSIONS
        PATTERN node_modules EXCLUDE PATTERN __pycache__ EXCLUDE)
install(FILES deploy/man/waveport.1 deploy/man/waveport-server.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES deploy/waveport.service DESTINATION lib/systemd/system)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Waveport maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
include(CPack)
