@echo off
rem Run the tests. Arguments go to pytest. --quick leaves out those that need a browser, a cluster or a fresh
rem environment.
setlocal
call "%~dp0install.cmd" dev || exit /b 1
cd /d "%~dp0.."
rem The tests' files and the commands' output are UTF-8, which is not the default on Windows.
set "PYTHONUTF8=1"
.venv\Scripts\python.exe -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal %*
exit /b %errorlevel%
