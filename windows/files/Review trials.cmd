@echo off
rem Double-click this file to open the review page in your browser. Close this window to stop it.
"%~dp0python\python.exe" -m gaitmark review %*
set status=%errorlevel%
if not "%status%"=="0" pause
exit /b %status%
