@echo off
rem Double-click this file, or drop your lab's profile onto it.
if "%~1"=="" goto without_profile
"%~dp0python\python.exe" -m gaitmark nexus install --site "%~1"
goto done
:without_profile
"%~dp0python\python.exe" -m gaitmark nexus install
:done
set status=%errorlevel%
pause
exit /b %status%
