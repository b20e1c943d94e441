@echo off
rem Audit the Amazon sandbox. Arguments go to `xray run`.
setlocal
call "%~dp0install.cmd" || exit /b 1
cd /d "%~dp0.."
.venv\Scripts\python.exe -m xray_core run --service amazon %*
exit /b %errorlevel%
