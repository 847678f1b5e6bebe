# Stops the build if the task file has changed, and has every later build look again.
idf_build_get_property(python PYTHON)
execute_process(COMMAND "${python}" "${CMAKE_CURRENT_LIST_DIR}/check_task_file.py" --print-path
    RESULT_VARIABLE is_stale OUTPUT_VARIABLE task_file ERROR_VARIABLE advice ENCODING UTF-8)
if(is_stale)
    message(FATAL_ERROR "${advice}")
endif()
if(task_file)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/task_file.txt" "${task_file}")
endif()
