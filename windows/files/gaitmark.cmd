@echo off
"%~dp0python\python.exe" -m gaitmark %*
exit /b %errorlevel%
