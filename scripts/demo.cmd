@echo off
rem Audit the Amazon sandbox in steps, with 8 accounts. Arguments go to `xray run`.
setlocal
call "%~dp0install.cmd" || exit /b 1
cd /d "%~dp0.."
.venv\Scripts\python.exe -m xray_core run --service amazon --stepped --accounts 8 %*
exit /b %errorlevel%
