@echo off
rem Make .venv with the core and every plugin, editable. With an argument, add that extra of the core.
setlocal
set "NEW_ENOUGH=import sys; sys.exit(sys.version_info < (3, 11))"
set "FOUND="
if defined PYTHON "%PYTHON%" -c "%NEW_ENOUGH%" >nul 2>&1 && set FOUND="%PYTHON%"
if not defined FOUND python -c "%NEW_ENOUGH%" >nul 2>&1 && set "FOUND=python"
if not defined FOUND py -3 -c "%NEW_ENOUGH%" >nul 2>&1 && set "FOUND=py -3"
if not defined FOUND echo XRay needs Python 3.11 or newer. Install it, or set PYTHON to its path. 1>&2
if not defined FOUND exit /b 1
%FOUND% "%~dp0install.py" %*
exit /b %errorlevel%
