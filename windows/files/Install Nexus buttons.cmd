@echo off
rem Double-click this file, or drop your lab's profile onto it. Options such as --dir are passed on.
set "first=%~1"
if not defined first goto as_given
if "%first:~0,1%"=="-" goto as_given
"%~dp0python\python.exe" -m gaitmark nexus install --site %*
goto done
:as_given
"%~dp0python\python.exe" -m gaitmark nexus install %*
:done
set status=%errorlevel%
pause
exit /b %status%
